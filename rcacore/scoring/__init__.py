"""Score calls of rising and falling with hindsight, beside a spreadsheet's."""
