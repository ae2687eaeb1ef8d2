bayalign::command!(ScoreAer);
