// A switch that picks values becomes a table, and a table gets narrower entries. Its bytes count.
// DEFINE: %{cc} = env SIMBA_OPTIONS=effort=deep %clang -Oz --target=thumbv7m-none-eabi -Rpass=simba -S -emit-llvm %s -o -
// RUN: %{cc} 2>/dev/null | FileCheck %s --implicit-check-not=@lengths
// RUN: %{cc} -g 2>/dev/null | FileCheck %s
// RUN: %{cc} -fno-jump-tables 2>/dev/null | FileCheck %s --check-prefix=NONE
// CHECK-DAG: @shared = {{.*}} [12 x i32]
// CHECK-DAG: @simba.table{{.*}} = private unnamed_addr constant [12 x i8] c"\03\11\04
// CHECK-DAG: @simba.table{{.*}} = private unnamed_addr constant [{{[0-9]+}} x i8] c"{{.*}}5+G
// NONE-NOT: simba.table

static const int lengths[] = {3, 17, 4, 90, 5, 77, 6, 12, 8, 200, 31, 2};
static const int shared[] = {1, 17, 4, 90, 5, 77, 6, 12, 8, 200, 31, 2};

int length(int kind) { return lengths[kind]; }
int one(int kind) { return shared[kind]; }
int other(int kind) { return shared[kind] + 1; }

void report(int), fail(void), done(void);

void explain(int code) {
    switch (code) {
    case 10: report(53); break;
    case 11: report(43); break;
    case 12: report(71); break;
    case 13: report(2); break;
    case 14: report(99); break;
    case 15: report(13); break;
    case 16: report(64); break;
    case 17: report(27); break;
    case 18: report(85); break;
    case 30: done(); break;
    default: fail();
    }
    done();
}
