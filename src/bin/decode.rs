bayalign::command!(Decode);
