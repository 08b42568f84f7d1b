"""Integer programs: LP and MPS are read as a `Program`, which `encoding` makes into a formula."""
