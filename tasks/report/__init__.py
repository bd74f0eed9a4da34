"""The report step and the exports: what is on record, as a page or a spreadsheet."""
