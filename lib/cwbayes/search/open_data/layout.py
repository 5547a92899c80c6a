"""Dividing open data into shards. Each file is one, so an interruption costs little."""

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.heterodyne.settings import Settings
from cwbayes.search.inputs import StrainSource
from cwbayes.search.open_data.archive import Listing
from cwbayes.search.plan import Shard
from cwbayes.search.shards.keys import folder_key
from cwbayes.search.shards.layout import clip_segments


def listed_segments(source: StrainSource, listing: Listing) -> Array:
    """The detector's segments, cut to the span of the listing."""
    segments = clip_segments(source.segments, listing.start_gps, listing.end_gps)
    return np.reshape(segments, (-1, 2))


def listed_shards(
    source: StrainSource, listing: Listing, segments: Array, settings: Settings
) -> list[Shard]:
    """A shard for each listed file that overlaps the segments."""
    shards = []
    for file in listing.files:
        own_segments = clip_segments(segments, file.start_gps, file.end_gps)
        if not own_segments:
            continue

        coverage = (source.detector, file.start_gps, file.end_gps, own_segments)
        key = folder_key(settings, coverage, source.quality, file.name, listing.rate_hz)
        shard = Shard(
            folder=f"shards/{key}",
            detector=source.detector,
            start_gps=file.start_gps,
            end_gps=file.end_gps,
            segments=own_segments,
            files=[file.url],
            channel=None,
            quality=source.quality,
        )
        shards.append(shard)

    if not shards:
        raise InputError(
            f"detectors.{source.detector}: no open data lie within the segments. "
            "Check them."
        )
    return shards
