"""Jobs on a Ray cluster, through the Jobs API."""
