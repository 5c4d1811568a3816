exports.greeting = "Good sowing";
