"""The results of the paper's section VI, computed afresh."""
