"""Load a file, then print as JSON the processor time and the rise in peak memory that it took."""

import json
import sys
import time

from peak_memory import peak_bytes

from congtax import load

if __name__ == "__main__":
    before, start = peak_bytes(), time.process_time()
    game = load(sys.argv[1])
    seconds, megabytes = time.process_time() - start, (peak_bytes() - before) / 1e6
    print(json.dumps({"seconds": seconds, "megabytes": megabytes, "agents": game.num_agents}))
