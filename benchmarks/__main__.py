import benchmarks
from benchmarks.running import main

main(benchmarks)
