#include "base/work.h"

#include "base/memory.h"

#include <omp.h>

typedef struct loop {
    const cw_work *work;
    const char *stage;
    size_t count;
    cw_task *task;
    void *context;
    atomic_size_t next, done;
} loop;

static void take_tasks(loop *shared, unsigned worker) {
    while (!cw_work_cancelled(shared->work)) {
        size_t index = atomic_fetch_add(&shared->next, 1);
        if (index >= shared->count)
            break;
        shared->task(shared->context, index, worker);
        size_t done = atomic_fetch_add(&shared->done, 1) + 1;
        if (worker == 0)
            cw_work_report(shared->work, shared->stage, (double)done / (double)shared->count);
    }
}

bool cw_parallel_for(const cw_work *work, const char *stage, size_t count, cw_task *task,
                     void *context) {
    loop shared = {work, stage, count, task, context, 0, 0};
    int threads = (int)CW_MIN((size_t)cw_work_threads(work), count);
    cw_work_report(work, stage, 0);
    if (threads > 1) {
#pragma omp parallel num_threads(threads)
        take_tasks(&shared, (unsigned)omp_get_thread_num());
    } else {
        take_tasks(&shared, 0);
    }
    return !cw_work_cancelled(work);
}
