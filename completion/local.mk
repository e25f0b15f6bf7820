dist_bashcompletion_DATA = completion/pph completion/pphd
