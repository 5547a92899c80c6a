"""What the figure notebooks and the workflow share. Not part of the public interface."""
