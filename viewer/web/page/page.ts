document.title = "ssv";
