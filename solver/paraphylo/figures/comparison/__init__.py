"""Two species trees face to face: `untangle` orders their leaves, and `tanglegram` draws them."""
