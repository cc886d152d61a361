"""What `explain` tries on the published schedules: other rules for crews and buses, and moves."""
