"""`python -m parsimony` is the command line, also where its folder is not on the path."""

import os
import sys

from ._child import executable

if __name__ == "__main__":
    os.execv(executable(), ["parsimony", *sys.argv[1:]])
