bayalign::command!(TrainEm);
