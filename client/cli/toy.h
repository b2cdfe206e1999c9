/* The toys of `irrelay toy`. Each is called as a command is, with its own name in argv[0]. */
#pragma once

/* toy_gift.c: those that hold a conversation with the game. */
int toy_pikachu(int argc, char **argv);
int toy_sakura(int argc, char **argv);

/* toy_light.c: those that only send. */
int toy_full_changer(int argc, char **argv);
int toy_lamp(int argc, char **argv);
int toy_remote(int argc, char **argv);
