"""The paper's taxes side by side with other ways to tax."""
