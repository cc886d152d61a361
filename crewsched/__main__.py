import sys

from crewsched.launching import own

sys.exit(own("flows.cli").main())
