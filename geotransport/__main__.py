import sys

from geotransport.cli import run_program

sys.exit(run_program())
