import os
import sys

# Many containers forbid bytecode files. Each worker and each started program would then compile everything.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
