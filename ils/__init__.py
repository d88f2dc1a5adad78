"""ILS: glide slope, localizer and markers."""
