// Whatever is too wide for the page scrolls in its own box, which a keyboard can reach.
"use strict";
