"""Parts that all pages share: `basic` widgets, `tables`, `icons`, the `theme`, and users' `text` as text."""
