"""A backbone file as segments: `reading`, then `layout` over the sites, `link_paths`, `spikes`, and `design`."""
