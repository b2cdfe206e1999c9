/* The commands of `irrelay`, one file each. argv[0] is the command's own name, and the result is
 * the exit status. */
#pragma once

int command_bridge(int argc, char **argv);
int command_check(int argc, char **argv);
int command_convert(int argc, char **argv);
int command_decode(int argc, char **argv);
int command_gate(int argc, char **argv);
int command_kiss(int argc, char **argv);
int command_lag(int argc, char **argv);
int command_profile(int argc, char **argv);
int command_record(int argc, char **argv);
int command_room(int argc, char **argv);
int command_send(int argc, char **argv);
int command_toy(int argc, char **argv);
int command_watch(int argc, char **argv);
int command_zoids(int argc, char **argv);
