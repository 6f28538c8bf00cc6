#include "io/cgns/cgns_library.h"

#include <dlfcn.h>
#include <pthread.h>

static pthread_mutex_t library = PTHREAD_MUTEX_INITIALIZER;

/* HDF5 1.10 crashes as the program ends if it ever failed to close a file, as on a full disk. */
static void disable_hdf5_exit_handler(void)
{
    int (*dont_atexit)(void);
    *(void **)&dont_atexit = dlsym(RTLD_DEFAULT, "H5dont_atexit");
    if (dont_atexit) dont_atexit();
}

int cgns_lock(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, disable_hdf5_exit_handler);
    return pthread_mutex_lock(&library);
}

void cgns_unlock(const int *lock_error)
{
    if (*lock_error == 0) pthread_mutex_unlock(&library);
}
