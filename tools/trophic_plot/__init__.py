"""The pictures of `trophic plot`: one module for each analysis, named after it."""
