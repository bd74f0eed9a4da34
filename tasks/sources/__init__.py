"""Where values come from: a module for each kind of source, and the fetch step."""
