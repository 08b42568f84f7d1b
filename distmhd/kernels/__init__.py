"""The inner loops, in C++, behind the private extension `_native`."""
