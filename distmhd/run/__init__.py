"""Distribution: tasks on the wire, executors, the reducer and its checkpoint."""
