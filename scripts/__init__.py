"""Tools for working on wirethin. None is part of the product."""
