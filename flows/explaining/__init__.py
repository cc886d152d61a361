"""What `explain` tries on the published schedules: other rules for crews, and for buses."""
