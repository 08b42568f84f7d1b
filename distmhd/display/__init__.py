"""Results for people and for other programs: reports, charts, plots, CSV and notebooks."""
