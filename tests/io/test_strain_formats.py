"""gwpy's HDF5, GWOSC's text, refused formats, and decompressing on several threads."""

import gzip
import io
import struct
import zlib

import h5py
import numpy as np
import pytest

from cwbayes import InputError, read_strain
from cwbayes.io.hdf5_chunks import read_by_chunks
from cwbayes.io.strain.frame_vectors import find_vectors, read_vector
from support import START_GPS

RATE = 256
NOISE = 1e-21 * np.random.default_rng(0).standard_normal(8 * RATE)
GWPY = {
    "x0": float(START_GPS),
    "dx": 1 / RATE,
    "xunit": "s",
    "name": "L1:Strain",
    "unit": "",
}
HEADER = f"""\
# Gravitational wave strain for GW150914_R1 for L1 (see http://losc.ligo.org)
# This file has {RATE} samples per second
# starting GPS {START_GPS} duration 8
"""
ROWS = "".join(f"{sample:.16e}\n" for sample in NOISE)
ROWS_WITH_A_LATE_GAP = ROWS.replace(f"{NOISE[-5]:.16e}", "nan")


@pytest.fixture
def hdf5(save):
    def write(names, attributes=GWPY, **options):
        path = save("strain.h5", "")
        with h5py.File(path, "w") as file:
            for index, name in enumerate(names):
                dataset = file.create_dataset(
                    name, data=(index + 1) * NOISE, compression="gzip", **options
                )
                dataset.attrs.update(attributes)
        return path

    return write


def check(files, samples=NOISE, detector="L1"):
    (strain,) = files
    assert (strain.start_gps, strain.rate_hz) == (START_GPS, RATE)
    assert strain.detector == detector
    np.testing.assert_array_equal(strain.samples, samples)


@pytest.mark.parametrize("name", ["L1:Strain", "strain", "strain/Strain", "a/b/values"])
def test_gwpy(hdf5, name):
    check(read_strain(hdf5([name])))


def test_pycbc(hdf5):
    check(
        read_strain(hdf5(["data"], {"start_time": START_GPS, "delta_t": 1 / RATE})),
        detector=None,
    )


def test_several_series_in_one_file(hdf5):
    check(read_strain(hdf5(["L1:AUX", "L1:CAL-STRAIN"])), 2 * NOISE)
    path = hdf5(["H1:STRAIN", "L1:STRAIN"], GWPY | {"name": ""})
    check(read_strain(path, channel="H1:STRAIN"), detector="H1")
    with pytest.raises(InputError, match="--channel"):
        read_strain(path)


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        (GWPY | {"xunit": "Hz"}, "a frequency series"),
        (GWPY | {"xunit": "ms"}, "GPS seconds"),
        ({}, "neither.*convert"),
    ],
)
def test_hdf5_that_is_not_a_time_series(hdf5, attributes, message):
    with pytest.raises(InputError, match=message):
        read_strain(hdf5(["x"], attributes))


def test_a_file_that_gwpy_wrote(shared):
    (strain,) = read_strain(shared / "cases/strain_gwpy.hdf5")
    assert (strain.start_gps, strain.duration_s) == (1167559920, 32)
    assert (strain.rate_hz, strain.detector) == (4096, "H1")


def test_gwosc_text(save):
    check(read_strain(save("a.txt", HEADER + ROWS)))

    after_first_second = ROWS.split("\n", RATE)[-1]
    with_gap = HEADER + "nan\n" * RATE + after_first_second
    save("a.txt.gz", gzip.compress(with_gap.encode("utf-16")))
    check(
        read_strain(save("list", "a.txt.gz\n")),
        np.where(np.arange(len(NOISE)) < RATE, np.nan, NOISE),
    )


def test_formats_without_a_mask_refuse_a_quality_flag(hdf5, save):
    for path in (hdf5(["x"]), save("a.txt", HEADER + ROWS)):
        with pytest.raises(InputError, match="no quality mask"):
            read_strain(path, quality=["CBC_CAT1"])


def as_numpy(samples):
    buffer = io.BytesIO()
    np.save(buffer, samples)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + ROWS[:20000], "header promises 2048.*truncated"),
        (HEADER + ROWS[:-2], "middle of a number"),
        (HEADER + ROWS_WITH_A_LATE_GAP[:-2], "middle of a number"),
        (2 * (HEADER + ROWS), "line 2055: past the limit of 2048 samples"),
        (HEADER.partition("# starting")[0] + ROWS, "lacks the line '# starting GPS"),
        (ROWS, "a table of numbers.*TimeSeries"),
        (
            "".join(f"{START_GPS + n / RATE} {x}\n" for n, x in enumerate(NOISE)),
            "a table of numbers.*TimeSeries",
        ),
        (as_numpy(NOISE), "a NumPy array.*TimeSeries"),
        (b"RIFF\0\0\0\0WAVE", "a WAV sound file.*TimeSeries"),
        (struct.pack("<dii", 2, START_GPS, 0), "SFTs"),
    ],
    ids=range(10),
)
def test_a_refusal_names_the_format_and_the_way_out(save, content, message):
    with pytest.raises(InputError, match=rf"x\.dat.*{message}"):
        list(read_strain(save("x.dat", content)))


def test_a_checksum_inside_the_compression_as_in_gwoscs_files(shared, save):
    (original,) = shared.glob("data/strain/*.hdf5")
    path = save("a.hdf5", original.read_bytes())
    with h5py.File(path, "a") as file:
        dataset = file["strain/Strain"]
        assert (read_by_chunks(dataset, 5, len(dataset)) == dataset[5:]).all()
        raw = zlib.decompress(dataset.id.read_direct_chunk((0,))[1])
        two_samples_swapped = raw[8:16] + raw[:8] + raw[16:]
        dataset.id.write_direct_chunk((0,), zlib.compress(two_samples_swapped))
    with pytest.raises(InputError, match="damaged"):
        list(read_strain(path))


@pytest.mark.parametrize("checksum", [False, True])
def test_a_damaged_chunk_is_refused(hdf5, save, checksum):
    path = hdf5(["x"], chunks=(500,), fletcher32=checksum)
    with h5py.File(path) as file:
        chunk = file["x"].id.get_chunk_info(1)
    for at in (0, chunk.size // 2, *range(chunk.size - 8, chunk.size)):
        content = bytearray(path.read_bytes())
        content[chunk.byte_offset + at] ^= 0xFF
        with pytest.raises(InputError, match=r"bad\.h5: .*damaged"):
            list(read_strain(save("bad.h5", content)))


def test_chunks_that_were_never_written_have_the_fill_value(save):
    path = save("a.h5", "")
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset(
            "x",
            NOISE.shape,
            float,
            chunks=(RATE,),
            compression="gzip",
            fillvalue=np.nan,
        )
        dataset[RATE:] = NOISE[RATE:]
        dataset.attrs.update(GWPY)
    check(read_strain(path), np.where(np.arange(len(NOISE)) < RATE, np.nan, NOISE))


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_frame_vectors_are_those_that_gwframe_reads(save, dtype):
    import gwframe

    path = save("a.gwf", "")
    with gwframe.FrameWriter(path) as writer:
        for index, samples in enumerate(NOISE.astype(dtype).reshape(4, -1)):
            channels = {"L1:AUX": -samples, "L1:STRAIN": samples}
            writer.write(
                channels, start=START_GPS + 2 * index, sample_rate=RATE, name="L1"
            )
    vectors = find_vectors(path, "L1:STRAIN")
    assert list(vectors) == [
        (START_GPS + second, START_GPS + second + 2) for second in range(0, 8, 2)
    ]
    for index, vector in enumerate(vectors.values()):
        expected = gwframe.read(path, "L1:STRAIN", index).array
        assert read_vector(path, vector).tolist() == expected.tolist()


def test_other_frames_are_left_to_gwframe(save):
    import gwframe

    path = save("a.gwf", "")
    gwframe.write(
        path,
        {"L1:STRAIN": NOISE},
        START_GPS,
        RATE,
        compression=gwframe.types.Compression.RAW,
    )
    assert not any(find_vectors(path, "L1:STRAIN").values())
    check(read_strain(path))


def test_a_real_frames_vector(shared):
    (frame,) = shared.glob("data/strain/*.gwf")
    (twin,) = shared.glob("data/strain/*.hdf5")
    (vector,) = find_vectors(frame, "H1:LOSC-STRAIN").values()
    with h5py.File(twin) as file:
        assert (read_vector(frame, vector) == file["strain/Strain"][:]).all()
