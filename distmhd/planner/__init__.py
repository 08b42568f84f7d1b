"""Planning: which kernel solves a component, along which tree, and at what cost."""
