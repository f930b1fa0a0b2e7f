// A Node addon that moves the thread that loads it into a new, empty network namespace. Node has no call for that.
#define _GNU_SOURCE
#include <errno.h>
#include <sched.h>
#include <string.h>

// Declared here, so that Node's headers need not be installed.
int napi_throw_error(void *env, const char *code, const char *message);

void *napi_register_module_v1(void *env, void *exports) {
  if (unshare(CLONE_NEWNET) != 0) napi_throw_error(env, NULL, strerror(errno));
  return exports;
}
