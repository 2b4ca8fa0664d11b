"""From rows of text to tables with named columns."""
