/* What OpenBLAS needs of the threads that call it. With another BLAS these do nothing. */
#ifndef MSS_BASE_BLAS_H
#define MSS_BASE_BLAS_H

#include "base/status.h"

/* How many threads of the process may call it at once. Each of them holds a seat. */
size_t blas_seats(void);

/* Between these two the thread holds a seat, for which it may have to wait, and OpenBLAS keeps to
 * one thread: its own would fight ours and change last bits. They nest. */
void blas_enter(void);
void blas_leave(void);

/* Takes as many of the wanted seats as are free, for threads that are yet to start. */
size_t blas_reserve(size_t wanted);
void blas_release(size_t count);

/* In place of blas_enter, for a new thread whose seat is reserved. */
void blas_enter_reserved(void);

#endif
