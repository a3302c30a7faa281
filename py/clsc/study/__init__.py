"""A run or a sweep: its options, workers, journal and folder."""
