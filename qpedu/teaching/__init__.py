"""For a class: handing out the lessons, homework sheets, and the static site."""
