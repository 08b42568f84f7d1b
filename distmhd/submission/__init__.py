"""`solve` as a job on a Ray cluster, through the Jobs API."""

from distmhd.submission.job import Job, submit

__all__ = ["Job", "submit"]
