% The ancestors of cleo are bea and ada.
parent(cleo,bea). parent(bea,ada). parent(dan,cleo). parent(eve,ada).
asked(cleo).
