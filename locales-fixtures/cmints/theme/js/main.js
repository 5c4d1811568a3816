document.body.title = require("./_words").greeting;
