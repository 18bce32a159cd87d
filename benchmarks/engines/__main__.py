from benchmarks import engines
from benchmarks.running import main

main(engines)
