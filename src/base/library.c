#include "base/library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static bool bind_symbols(const Library *library) {
    void *handle = NULL;
    for (const char *const *file = library->files; *file && !handle; file++)
        handle = dlopen(*file, RTLD_LAZY | RTLD_LOCAL);
    for (size_t k = 0; handle && k < library->symbol_count; k++) {
        void *address = dlsym(handle, library->symbols[k].name);
        if (!address)
            return false;
        memcpy(library->symbols[k].pointer, &address, sizeof address);
    }
    return handle != NULL;
}

bool library_is_ready(Library *library) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (library->loaded)
        return true;
    pthread_mutex_lock(&lock);
    library->loaded = library->loaded || bind_symbols(library);
    pthread_mutex_unlock(&lock);
    return library->loaded;
}
