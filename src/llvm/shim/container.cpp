// Bitcode inside archives and object files, and the modules and summaries of an LTO object, which
// LLVM's C API cannot handle. container.rs documents each function.

#include "llvm/Analysis/ModuleSummaryAnalysis.h"
#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/BinaryFormat/Magic.h"
#include "llvm/Bitcode/BitcodeReader.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/Module.h"
#include "llvm/Object/Archive.h"
#include "llvm/Object/IRObjectFile.h"

using namespace llvm;

namespace {

enum class Content : uint8_t { Bitcode, Archive, Object, Program, Other };

struct Span {
  const char *Start;
  size_t Length;

  StringRef text() const { return {Start, Length}; }
};

Span span(StringRef Text) { return {Text.data(), Text.size()}; }

using Visit = void (*)(void *Data, Span Member, Span Bitcode);

void visitObject(MemoryBufferRef Object, StringRef Member, Visit Use, void *Data) {
  if (auto Bitcode = expectedToOptional(object::IRObjectFile::findBitcodeInMemBuffer(Object)))
    Use(Data, span(Member), span(Bitcode->getBuffer()));
}

Error visitMember(const object::Archive::Child &Member, Visit Use, void *Data) {
  Expected<MemoryBufferRef> Object = Member.getMemoryBufferRef();
  if (!Object)
    return Object.takeError();
  visitObject(*Object, Object->getBufferIdentifier(), Use, Data);
  return Error::success();
}

Error visitArchive(MemoryBufferRef File, Visit Use, void *Data) {
  auto Archive = object::Archive::create(File);
  if (!Archive)
    return Archive.takeError();
  Error OfList = Error::success(), OfMembers = Error::success();
  for (const object::Archive::Child &Member : (*Archive)->children(OfList))
    OfMembers = joinErrors(std::move(OfMembers), visitMember(Member, Use, Data));
  return joinErrors(std::move(OfList), std::move(OfMembers));
}

struct Part {
  Module *IR;
  bool HasSummary, IsThin;
};

Error readPart(BitcodeModule &Bitcode, LLVMContext &Context, Part &Out) {
  Expected<BitcodeLTOInfo> Info = Bitcode.getLTOInfo();
  if (!Info)
    return Info.takeError();
  Expected<std::unique_ptr<Module>> Read = Bitcode.parseModule(Context);
  if (!Read)
    return Read.takeError();
  Out = {Read->release(), Info->HasSummary, Info->IsThinLTO};
  return Error::success();
}

Error readParts(MemoryBufferRef File, LLVMContext &Context, Part (&Parts)[2]) {
  Expected<std::vector<BitcodeModule>> All = getBitcodeModuleList(File);
  if (!All)
    return All.takeError();
  for (auto [Bitcode, Out] : zip(*All, Parts))
    if (Error Fault = readPart(Bitcode, Context, Out))
      return Fault;
  if (All->size() == 1 || (All->size() == 2 && Parts[0].IsThin && !Parts[1].IsThin))
    return Error::success();
  return createStringError(inconvertibleErrorCode(),
                           "this has %zu modules, and is no split LTO unit; "
                           "take them out with llvm-modextract",
                           All->size());
}

// Calls `Write` with the part's new summary, or with null.
void withSummary(const Part &Each, function_ref<void(const ModuleSummaryIndex *)> Write) {
  if (!Each.HasSummary)
    return Write(nullptr);
  ProfileSummaryInfo Profile(*Each.IR);
  ModuleSummaryIndex Summary = buildModuleSummaryIndex(*Each.IR, nullptr, &Profile);
  Write(&Summary);
}

} // namespace

extern "C" {

Content simba_content(Span Start) {
  switch (identify_magic(Start.text())) {
  case file_magic::bitcode:
    return Content::Bitcode;
  case file_magic::archive:
    return Content::Archive;
  case file_magic::elf_relocatable:
  case file_magic::macho_object:
  case file_magic::coff_object:
  case file_magic::wasm_object:
    return Content::Object;
  case file_magic::elf_executable:
  case file_magic::elf_shared_object:
  case file_magic::macho_executable:
  case file_magic::macho_dynamically_linked_shared_lib:
  case file_magic::pecoff_executable:
    return Content::Program;
  default:
    return Content::Other;
  }
}

LLVMErrorRef simba_visit_bitcode(Span Bytes, Span Path, Visit Use, void *Data) {
  MemoryBufferRef File(Bytes.text(), Path.text());
  if (simba_content(Bytes) == Content::Archive)
    return wrap(visitArchive(File, Use, Data));
  visitObject(File, "", Use, Data);
  return nullptr;
}

LLVMErrorRef simba_read_parts(Span Bytes, Span Name, LLVMContext &Context, Part (&Parts)[2]) {
  return wrap(readParts({Bytes.text(), Name.text()}, Context, Parts));
}

void simba_write_parts(const Part *Parts, size_t Count, void (*Take)(void *, Span), void *Data) {
  SmallVector<char, 0> Bytes;
  if (Count == 1) {
    // Only this way adds the header that Darwin wants.
    raw_svector_ostream Out(Bytes);
    withSummary(*Parts, [&](auto *Summary) {
      WriteBitcodeToFile(*Parts->IR, Out, false, Summary, Parts->IsThin);
    });
  } else {
    BitcodeWriter Writer(Bytes);
    for (const Part &Each : ArrayRef(Parts, Count))
      withSummary(Each,
                  [&](auto *Summary) { Writer.writeModule(*Each.IR, false, Summary, Each.IsThin); });
    Writer.writeSymtab();
    Writer.writeStrtab();
  }
  Take(Data, {Bytes.data(), Bytes.size()});
}

} // extern "C"
