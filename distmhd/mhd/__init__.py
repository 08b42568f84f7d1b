"""The subproblem of Hoi, Jain and Stephan, and their algorithm as published."""
