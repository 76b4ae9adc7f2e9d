"""The systematic factors: their laws, and how they are integrated out or sampled."""
