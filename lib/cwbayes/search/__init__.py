"""A catalogue search: configuration, plan, jobs and summary. Not part of the public interface."""
