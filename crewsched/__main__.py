import sys

from crewsched.launching import import_ours

sys.exit(import_ours("flows.cli").main())
