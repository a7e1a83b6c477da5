"""From message bytes to checked, lined-up samples, and their health."""
