"""The active antenna of DO-301: its minimum pattern, a link budget, a survey and a check of S-parameters."""
