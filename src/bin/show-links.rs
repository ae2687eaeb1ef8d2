bayalign::command!(ShowLinks);
