"""The one sequential solver: it runs a task, or cuts it into smaller ones."""
