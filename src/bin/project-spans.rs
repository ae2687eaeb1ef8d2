bayalign::command!(ProjectSpans);
